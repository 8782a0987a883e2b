// Models written for version 0.1 import this path. The definition is in contract.
// It cannot join the forwarding headers in compat, as their message compiler looks only in src.
import contract.Packet;
