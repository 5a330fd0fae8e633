from fmclp_service.cli import main

if __name__ == "__main__":  # a slot that starts as a fresh interpreter imports this again
    main()
