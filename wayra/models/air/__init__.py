"""Indoor air: ventilation from CO2, and the infection risk that follows."""
