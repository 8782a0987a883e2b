package peco.node;

//
// A store of energy with the paper's five accounts. It never goes below zero, and halts its node
// when it is empty. Not modelled: voltage, self-discharge and recovery effects.
//
simple Battery
{
    parameters:
        @class(peco::Battery);
        @display("i=block/buffer");
}
