"""`glyphline plugins`."""

import textwrap

from glyphline.cli.options import NoPluginsOption, PluginOption, make_registry, printable
from glyphline.extension.catalogue import BUILT_IN


def plugins(files: PluginOption = None, no_plugins: NoPluginsOption = False) -> None:
    """List the installed plugins, what each supplies, and any that failed to load."""
    from glyphline.extension import hooks

    registry = make_registry(files, no_plugins)
    kinds = [
        hook.removeprefix("glyphline_") for hook in vars(hooks) if hook.startswith("glyphline_")
    ]
    catalogues = {kind: getattr(registry, kind) for kind in kinds}
    for catalogue in catalogues.values():
        catalogue.load()  # which shows any failure
    for plugin in {**registry.origins, **registry.failures}:
        origin = registry.origins.get(plugin)
        name = plugin.removeprefix(f"{BUILT_IN}/")
        print(printable(f"{name} ({origin})" if origin else name))
        if purpose := registry.purpose(plugin):
            print(printable(f"  {purpose}"))
        if plugin in registry.failures:
            print(printable(f"  failed: {registry.failures[plugin]}"))
        for kind, catalogue in catalogues.items():
            if names := ", ".join(catalogue.names_from(plugin)):
                lines = textwrap.wrap(f"{kind}: {names}", 96, break_on_hyphens=False)
                print(printable("  " + "\n    ".join(lines)))
