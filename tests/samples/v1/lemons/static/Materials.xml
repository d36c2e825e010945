<?xml version="1.0" encoding="utf-8"?>
<Materials>
    <Intrinsic>
        <Material Id="stone" YoungModulus="2000000000" ShearModulus="800000000"/>
        <Material Id="café coat" YoungModulus="3000000" ShearModulus="1000000"/>
    </Intrinsic>
    <Binary>
        <Contact Id1="stone" Id2="stone" GammaNormal="1500" GammaTangential="1500" KineticFriction="0.6"/>
        <Contact Id1="stone" Id2="café coat" GammaNormal="1100" GammaTangential="1000" KineticFriction="0.55"/>
        <Contact Id1="café coat" Id2="café coat" GammaNormal="800" GammaTangential="600" KineticFriction="0.45"/>
    </Binary>
</Materials>
