<?xml version="1.0" encoding="utf-8"?>
<Interactions>
    <Agent Id="4">
        <Agent Id="17">
            <Interaction ParentShape="1" ChildShape="1" TangentialRelativeDisplacement="0,2e-05" Fn="-200,0" Ft="0,-27"/>
        </Agent>
    </Agent>
    <Agent Id="17">
        <Wall ShapeId="1" WallId="9" CornerId="1" TangentialRelativeDisplacement="0,1e-05" Fn="-400,0" Ft="0,-26"/>
    </Agent>
</Interactions>
