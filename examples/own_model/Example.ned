import peco.bridge.Bridge;

simple Leader
{
}

network Example
{
    submodules:
        bridge: Bridge;
        leader: Leader;
}
