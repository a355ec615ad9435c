namespace Fleet.Client;

/// <summary>Presets and assignments as a set of files.</summary>
public sealed record ApplyRequest
{
    /// <summary>YAML or JSON files.</summary>
    public required IReadOnlyList<ApplyFile> Files { get; init; }

    /// <summary>True shows the changes, and makes none.</summary>
    public bool? DryRun { get; init; }

    /// <summary>True also deletes the presets and assignments that the files lack.</summary>
    public bool? Prune { get; init; }
}

/// <summary>One file of presets or assignments.</summary>
public sealed record ApplyFile
{
    /// <summary>The name that messages give it.</summary>
    public required string Name { get; init; }

    /// <summary>Its bytes, in whatever encoding it has.</summary>
    public required ReadOnlyMemory<byte> Content { get; init; }
}

/// <summary>What a set of files did, or would do.</summary>
public sealed record ApplyResult : Reply
{
    /// <summary>True where nothing was changed.</summary>
    public bool DryRun { get; init; }

    /// <summary>An entry for each preset and assignment.</summary>
    public IReadOnlyList<ApplyChange> Changes { get; init; } = [];

    /// <summary>The warnings of the assignments' plans.</summary>
    public IReadOnlyList<string> Warnings { get; init; } = [];
}

/// <summary>What became of one preset or assignment.</summary>
public sealed record ApplyChange
{
    /// <summary><c>preset</c> or <c>assignment</c>.</summary>
    public string Kind { get; init; } = "";

    /// <summary>Its name.</summary>
    public string Name { get; init; } = "";

    /// <summary>What was done.</summary>
    public ApplyAction Action { get; init; }

    /// <summary>Lines that start with - or +.</summary>
    public IReadOnlyList<string> Diff { get; init; } = [];
}
