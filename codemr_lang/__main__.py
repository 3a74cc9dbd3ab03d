from codemr_lang.cli.main import main

main()
