import sys

from strideflow._cli import main

sys.exit(main())
