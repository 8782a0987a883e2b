package peco.world;

//
// Lets the program that started the simulation stand where the service stands, and decide after
// each period whether there is another. It writes a line to stdout and reads the answer from stdin:
//
//   step ask REQUEST...           REPLY...     peco.v1 messages in hexadecimal, in the same order
//   step period NAME=VALUE...     go, or stop  the observer's signals, and the joules spent
//
// The wait has no time limit, as an agent may sit in a debugger. It ends with an error when stdin
// closes, which it does when the agent dies.
//
simple Stepper
{
    parameters:
        @class(peco::Stepper);
        @display("i=block/control");
}
