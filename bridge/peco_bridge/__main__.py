"""`python -m peco_bridge` is the command `peco-bridge`."""

from peco_bridge.cli.main import main

if __name__ == "__main__":
    main()
