from graphsumm_core.cli.main import main

main()
