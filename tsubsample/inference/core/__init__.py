"""What every method starts from: options, screened series and their dependence."""
