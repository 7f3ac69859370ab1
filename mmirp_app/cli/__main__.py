from mmirp_app.cli import main

main()
