from albp.cli import main

main()
