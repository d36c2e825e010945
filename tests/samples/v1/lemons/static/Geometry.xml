<?xml version="1.0" encoding="utf-8"?>
<Geometry>
    <Dimensions Lx="6" Ly="4"/>
    <Wall Id="2" MaterialId="stone">
        <Corner Coordinates="0,0"/>
        <Corner Coordinates="6,0"/>
        <Corner Coordinates="6,4"/>
        <Corner Coordinates="0,4"/>
        <Corner Coordinates="0,0"/>
    </Wall>
    <Wall Id="9" MaterialId="stone">
        <Corner Coordinates="2,3.5"/>
        <Corner Coordinates="3,3"/>
        <Corner Coordinates="3,1"/>
    </Wall>
</Geometry>
