package peco.radio;

//
// All that lies below a protocol. It takes a Packet on upperIn, and delivers it on upperOut of the
// nodes in its scope whose radios are on.
//
// To put another stack in its place, wrap it in a module with these gates, in which
// upperIn leads to a module that implements the C++ class peco::Radio. InetRadio is an example.
//
moduleinterface IRadio
{
    gates:
        input upperIn;
        output upperOut;
}
