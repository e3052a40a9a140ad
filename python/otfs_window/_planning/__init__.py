"""The work behind `design.plan_link`: demands, links that may meet them, and trials."""
