"""Runs to a checkpoint, and tries three futures from there: as it is, with everyone slow, and with some standing."""

import simcore

simulation = simcore.Simulation(simcore.load_scene("rimea-06"))
simulation.run(until=5)
checkpoint, everyone = simulation.snapshot(), simulation.people().ids

as_it_is = checkpoint.restore()

slow = checkpoint.restore()
slow.set_speed(everyone, 0.6)

obstructed = checkpoint.restore()
obstructed.hold(everyone[:3])
obstructed.run(until=25)
obstructed.release(everyone[:3])

for name, future in (("as it is", as_it_is), ("slow", slow), ("obstructed", obstructed)):
    future.run()
    print(f"{name}: everyone is out after {future.time:.1f} s")
