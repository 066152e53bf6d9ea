import sys

from relplan._cli.main import main

sys.exit(main())
