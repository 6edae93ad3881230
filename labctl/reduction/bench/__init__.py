"""What the shorts say of the bench itself: how uniform its line is, and how well its dial resets."""
