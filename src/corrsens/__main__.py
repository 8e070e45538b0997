from corrsens._cli.main import main

main()
