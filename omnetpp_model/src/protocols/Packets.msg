// Models written for version 0.1 import this path. The definitions are in contract.
// It cannot join the forwarding headers in compat, as their message compiler looks only in src.
import contract.Packets;
