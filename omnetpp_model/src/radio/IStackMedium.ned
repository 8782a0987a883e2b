package peco.radio;

//
// The medium of a radio stack that lives in another library, such as INET's.
//
moduleinterface IStackMedium
{
    parameters:
        double radioRange @unit(m);
        double shadowing @unit(dB);
}
