namespace Fleet.Input;

/// <summary>
/// Where a value stands in a document. It is put into words only for a refusal, since a path for every value would
/// take memory of the document's size times its depth.
/// </summary>
internal sealed class Place
{
    private readonly Place? _parent;
    private readonly string? _key;
    private readonly int _index;

    private Place(Place? parent, string? key, int index)
    {
        _parent = parent;
        _key = key;
        _index = index;
    }

    public static Place Root { get; } = new(parent: null, key: null, index: 0);

    public Place Key(string key) => new(this, key, index: 0);

    public Place Item(int index) => new(this, key: null, index);

    public override string ToString()
    {
        if (_parent is null)
        {
            return "";
        }

        var path = _parent.ToString();
        if (_key is null)
        {
            return $"{path}[{_index}]";
        }

        var shown = Choices.Quote(_key.Trim())[1..^1];
        return path.Length == 0 ? shown : $"{path}.{shown}";
    }
}
