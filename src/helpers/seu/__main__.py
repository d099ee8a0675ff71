from seu.cli import main

raise SystemExit(main())
