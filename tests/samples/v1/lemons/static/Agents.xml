<?xml version="1.0" encoding="utf-8"?>
<Agents>
    <Agent Type="pedestrian" Id="4" Mass="70" Height="1.7" MomentOfInertia="1.3" FloorDamping="4" AngularDamping="5">
        <Shape Type="disk" Radius="0.1" MaterialId="café coat" Position="0,0.12"/>
        <Shape Type="disk" Radius="0.13" MaterialId="café coat" Position="0,0"/>
        <Shape Type="disk" Radius="0.1" MaterialId="café coat" Position="0,-0.12"/>
    </Agent>
    <Agent Type="pedestrian" Id="17" Mass="90" Height="1.85" MomentOfInertia="1.9" FloorDamping="2" AngularDamping="3">
        <Shape Type="disk" Radius="0.11" MaterialId="café coat" Position="0,0.13"/>
        <Shape Type="disk" Radius="0.14" MaterialId="café coat" Position="0,0"/>
        <Shape Type="disk" Radius="0.11" MaterialId="café coat" Position="0,-0.13"/>
    </Agent>
</Agents>
