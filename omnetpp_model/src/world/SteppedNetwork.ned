package peco.world;

//
// A PecoNetwork that a learning agent advances one period at a time. peco_bridge.learn starts it.
//
network SteppedNetwork extends PecoNetwork
{
    submodules:
        stepper: Stepper { @display("p=560,40"); }
}
