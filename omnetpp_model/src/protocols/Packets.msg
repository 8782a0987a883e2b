// Models written for version 0.1 import this path. The definitions are in contract.
import contract.Packets;
