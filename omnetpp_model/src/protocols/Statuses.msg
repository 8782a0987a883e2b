import contract.Packets;

namespace peco;

// peco-plan in a large network: as many nodes' answers to the roll call as fit one frame. Each is
// as coarse as a StatusPacket carries it, and takes as many bits.
packet StatusesPacket extends UplinkPacket
{
    Sensor sensors[];
}
