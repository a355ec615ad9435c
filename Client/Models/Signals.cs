namespace Fleet.Client;

/// <summary>Channel 1's response.</summary>
public sealed record FrequencyResponse : Reply
{
    /// <summary>A point for each frequency.</summary>
    public IReadOnlyList<ResponsePoint> Items { get; init; } = [];

    /// <summary>True for a physical chip: the figures come from a model set to its registers.</summary>
    public bool Predicted { get; init; }

    /// <summary>The datasheet's limits, where it has any for these settings.</summary>
    public IReadOnlyList<ResponseLimit> Limits { get; init; } = [];

    /// <summary>How many points there are.</summary>
    public int Total { get; init; }

    /// <summary>Always null, since all the points come at once.</summary>
    public string? Next { get; init; }
}

/// <summary>The response at one frequency.</summary>
public sealed record ResponsePoint : Reply
{
    /// <summary>The frequency.</summary>
    public double Mhz { get; init; }

    /// <summary>The absolute small-signal gain. Silence reads as −100.</summary>
    public double GainDb { get; init; }

    /// <summary>The group delay. Null deep in the stopband.</summary>
    public double? DelayNs { get; init; }
}

/// <summary>A limit of the datasheet, relative to the gain at 100 kHz.</summary>
public sealed record ResponseLimit
{
    /// <summary>Where it starts.</summary>
    public double FromMhz { get; init; }

    /// <summary>Where it ends.</summary>
    public double ToMhz { get; init; }

    /// <summary>The least gain.</summary>
    public double? LeastDb { get; init; }

    /// <summary>The most gain.</summary>
    public double? MostDb { get; init; }
}

/// <summary>A picture or a test pattern to pass through a chip.</summary>
public sealed record RenderRequest
{
    /// <summary>A PNG or a JPEG.</summary>
    public byte[]? Picture { get; init; }

    /// <summary>In place of a picture. The test card where neither is given.</summary>
    public TestPattern? Pattern { get; init; }

    /// <summary>Shows the chip as a push of this preset would leave it.</summary>
    public string? Preset { get; init; }

    /// <summary>The preset whose format and signal it is fed, with its settings as they are.</summary>
    public string? Video { get; init; }

    /// <summary>PNG unless given.</summary>
    public PictureFormat? Format { get; init; }

    /// <summary>For a serializer's cable.</summary>
    public double? BitErrorRate { get; init; }
}

/// <summary>A picture as a display behind the chip would show it.</summary>
public sealed record RenderedPicture
{
    /// <summary>The file's bytes.</summary>
    public required ReadOnlyMemory<byte> Content { get; init; }

    /// <summary>The preset whose format and signal it had.</summary>
    public required string Video { get; init; }

    /// <summary>True for a physical chip, whose model made the picture.</summary>
    public required bool Predicted { get; init; }
}
