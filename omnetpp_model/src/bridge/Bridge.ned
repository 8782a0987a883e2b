package peco.bridge;

//
// The way to the scheduling service, for all modules of a network. Waiting for a reply takes no
// simulated time. Requests made at one simulated instant go out together, so the service solves
// them side by side, and their replies are handed back in the order of the requests.
//
// It connects on the first request. Any fault ends the simulation with an error that names it.
//
simple Bridge
{
    parameters:
        @class(peco::Bridge);
        @display("i=block/plug");
        // Empty means $PECO_BRIDGE_ENDPOINT, which keeps the address out of the result files.
        string endpoint = default("");
        // A folder of CURVE keys. Empty means $PECO_BRIDGE_KEYS, or no encryption.
        string keys = default("");
        // The wall-clock time for which the service may stay silent.
        double timeout @unit(s) = default(10s);
        // Print a line twice a second during a long wait, so that a launcher sees life.
        bool printWaiting = default(false);
}
