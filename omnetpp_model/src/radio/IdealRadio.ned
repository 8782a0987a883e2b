package peco.radio;

//
// The ideal channel. A relayed packet reaches, at once, every listening node of its scope that is
// joined to the sender by hops inside the scope. The sender pays for its bits once, and so does
// each receiver; relaying is free. The neighbour count is exact, and free too.
//
simple IdealRadio like IRadio
{
    parameters:
        @class(peco::IdealRadio);
        @display("i=block/wrxtx");
    gates:
        input upperIn;
        output upperOut;
        input antenna @directIn;
}
