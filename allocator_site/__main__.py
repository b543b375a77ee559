from allocator_site.cli import main

main()
