<?xml version="1.0" encoding="utf-8"?>
<Agents>
    <Agent Id="4">
        <Kinematics Position="2.5902,2" Velocity="0,0.01" Theta="0" Omega="0"/>
        <Dynamics Fp="200,20" Mp="0"/>
    </Agent>
    <Agent Id="17">
        <Kinematics Position="2.8601,2" Velocity="0,0" Theta="0" Omega="0.02"/>
        <Dynamics Fp="50,0" Mp="1.5"/>
    </Agent>
</Agents>
