namespace Fleet.Input;

/// <summary>Gathers a sheet's faults, so that they can all be mended in one go.</summary>
public sealed class SheetFaults
{
    private const int Most = 50;

    private readonly List<(int Row, string Text)> _faults = [];

    public bool IsFull => _faults.Count >= Most;

    public void Add(int row, string column, string cause) => Keep(row, $"row {row}, column {column}: {cause}");

    public void AddIf(bool isFault, int row, string cause)
    {
        if (isFault)
        {
            Keep(row, $"row {row}: {cause}");
        }
    }

    /// <summary>Null where the check refuses.</summary>
    public string? Check(int row, string column, Func<string> check)
    {
        try
        {
            return check();
        }
        catch (InvalidInputException error)
        {
            Add(row, column, error.Message);
            return null;
        }
    }

    public void ThrowIfAny()
    {
        if (_faults.Count > 0)
        {
            var faults = _faults.OrderBy(fault => fault.Row).Select(fault => fault.Text).Distinct();
            var more = IsFull ? "\nThere may be more faults." : "";
            throw new InvalidInputException($"nothing was imported.\n{string.Join('\n', faults)}{more}");
        }
    }

    private void Keep(int row, string text)
    {
        if (!IsFull)
        {
            _faults.Add((row, text));
        }
    }
}
