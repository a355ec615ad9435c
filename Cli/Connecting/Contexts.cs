namespace Fleet.Cli.Connecting;

/// <summary>A silo that the user has logged in to.</summary>
/// <param name="CaFile">The private authority that the silo's certificate comes from.</param>
internal sealed record Context(string Name, string Server, string Token, string? CaFile = null);

/// <param name="Current">The name of the context that commands use unless told otherwise.</param>
internal sealed record Contexts(IReadOnlyList<Context> Items, string? Current = null)
{
    public Context? InUse => Items.FirstOrDefault(context => context.Name == Current);

    public Context Named(string name) =>
        Items.FirstOrDefault(context => context.Name.Equals(name, StringComparison.OrdinalIgnoreCase))
        ?? throw new CliException(Input.Choices.Unknown("context", name, Items.Select(context => context.Name)));

    /// <summary>The context in use goes first, since several may hold tokens for one silo.</summary>
    public Context? ForServer(string server) =>
        Items.OrderBy(context => context != InUse).FirstOrDefault(context => ServerUrl.AreSame(context.Server, server));

    public Contexts Without(string name) =>
        new([.. Items.Where(context => context.Name != name)], Current == name ? null : Current);

    public Contexts Using(Context context) =>
        new(
            [.. Without(context.Name).Items.Append(context).OrderBy(other => other.Name, StringComparer.Ordinal)],
            context.Name
        );
}
