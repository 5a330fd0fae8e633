from fmclp_service.cli import main

main()
