package peco.node;

//
// A node's store of energy. An implementation is a module that implements the C++ class
// peco::Battery, and halts its node when it is empty. Choose it with *.node[*].battery.typename.
//
moduleinterface IBattery
{
}
