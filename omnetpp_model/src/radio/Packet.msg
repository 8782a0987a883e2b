// Models written for version 0.1 import this path. The definition is in contract.
import contract.Packet;
