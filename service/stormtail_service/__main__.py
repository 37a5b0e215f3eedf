"""`python -m stormtail_service`, the same as `stormtail`."""

from stormtail_service.cli import main

if __name__ == "__main__":
    main()
