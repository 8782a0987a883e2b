import peco.protocols.IProtocol;
import peco.protocols.ProtocolBase;

//
// Sends one packet at a set time, and prints each packet that it hears.
//
simple Talker extends ProtocolBase like IProtocol
{
    parameters:
        @class(Talker);
        double sendAt @unit(s) = default(-1s);
        bool relayed = default(false);
        bool asleep = default(false);
        int scopeColumns = default(2);
        bool sendsNote = default(false);
        bool asksPosition = default(false);
}
