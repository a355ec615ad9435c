using Fleet.Input;

namespace Fleet.Silo;

/// <summary>
/// Takes up a renewed certificate. It polls, because a renewal often swaps a link, which file watchers miss.
/// </summary>
internal sealed partial class CertificateWatch(ServerCertificate certificate, ILogger<CertificateWatch> logger)
    : BackgroundService
{
    private static readonly TimeSpan Period = TimeSpan.FromSeconds(2);

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        using var timer = new PeriodicTimer(Period);
        string? lastFault = null;
        while (await timer.WaitForNextTickAsync(stoppingToken))
        {
            try
            {
                if (certificate.Reload())
                {
                    LogRenewal();
                }

                lastFault = null;
            }
            catch (InvalidInputException error)
            {
                if (error.Message != lastFault)
                {
                    LogFault(error.Message);
                }

                lastFault = error.Message;
            }
        }
    }

    [LoggerMessage(LogLevel.Information, "New connections get the renewed certificate")]
    private partial void LogRenewal();

    [LoggerMessage(LogLevel.Warning, "The earlier certificate stays in use: {Cause}")]
    private partial void LogFault(string cause);
}
