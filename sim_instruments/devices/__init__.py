"""The simulated instruments, each as its wire protocol shows it."""
