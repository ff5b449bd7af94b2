"""Where labelled data enter and results leave."""
