"""Where labelled data enter and results leave: the verbs and the container adapters."""
