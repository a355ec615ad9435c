namespace Fleet.Silo.Cluster;

/// <summary>Whether a web node has lost every silo. On a silo it never has.</summary>
internal sealed class GatewayCount
{
    private volatile bool _isZero;

    public bool IsZero => _isZero;

    public void Changed(object? sender, GatewayCountChangedEventArgs change) =>
        _isZero = change.NumberOfConnectedGateways == 0;
}
