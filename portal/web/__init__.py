"""What every page shares: the shell, menus, panels, lists, forms and charts."""
