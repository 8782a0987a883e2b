package peco.node;

//
// A store of energy with the paper's five accounts. It never goes below zero, and halts its node
// when it is empty. Not modelled: voltage, self-discharge and recovery effects.
//
simple Battery like IBattery
{
    parameters:
        @class(peco::LinearBattery);
        @display("i=block/buffer");
        @signal[residualEnergy](type=double);
        @statistic[residualEnergy](title="residual energy"; unit=J; record=vector?;
            interpolationmode=linear);
}
