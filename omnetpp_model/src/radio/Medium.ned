package peco.radio;

//
// The air that all radios share: a unit disk of the network's radioRange around each node, kept in
// a spatial index. Not modelled: path loss, fading, capture, and interference beyond that range.
//
simple Medium
{
    parameters:
        @class(peco::Medium);
        @display("i=misc/sun");
}
