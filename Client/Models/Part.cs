namespace Fleet.Client;

/// <summary>A part number that the silo can drive.</summary>
public sealed record Part : Reply
{
    /// <summary>Such as <c>max7472</c>.</summary>
    public string Name { get; init; } = "";

    /// <summary>What it is.</summary>
    public string Description { get; init; } = "";

    /// <summary>The settings that it takes.</summary>
    public IReadOnlyList<PartSetting> Settings { get; init; } = [];

    /// <summary>Its registers.</summary>
    public IReadOnlyList<PartRegister> Registers { get; init; } = [];
}

/// <summary>One setting of a part.</summary>
public sealed record PartSetting
{
    /// <summary>Its name in presets and patches.</summary>
    public string Name { get; init; } = "";

    /// <summary>What it does.</summary>
    public string Description { get; init; } = "";

    /// <summary>The words that it takes. Empty for a number.</summary>
    public IReadOnlyList<string> Choices { get; init; } = [];

    /// <summary>The highest number, counting from zero. Null where it takes words.</summary>
    public int? Maximum { get; init; }
}

/// <summary>One register of a part.</summary>
public sealed record PartRegister
{
    /// <summary>Its name.</summary>
    public string Name { get; init; } = "";

    /// <summary>Its width.</summary>
    public int Bits { get; init; }
}
