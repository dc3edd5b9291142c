#!/usr/bin/env python
from billingsite.command import main

if __name__ == "__main__":
    main()
