import sys

from strideflow._cli.commands import main

sys.exit(main())
