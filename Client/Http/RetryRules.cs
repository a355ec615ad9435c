using Polly;
using Polly.Retry;

namespace Fleet.Client.Http;

/// <summary>How each kind of request is tried again.</summary>
internal sealed class RetryRules(FleetClientOptions options)
{
    public static readonly TimeSpan WatchDelay = TimeSpan.FromSeconds(1);

    private static readonly TimeSpan LongestDelay = TimeSpan.FromSeconds(30);

    private readonly ResiliencePipeline _ifNotTaken = Backing(options, problem => problem.WasNotTaken);
    private readonly ResiliencePipeline _safe = Backing(options, problem => problem.IsTransient);
    private readonly ResiliencePipeline _patient = Patient(options);

    public ResiliencePipeline For(Repetition repetition) =>
        repetition switch
        {
            Repetition.IfNotTaken => _ifNotTaken,
            Repetition.Safe => _safe,
            Repetition.Patient => _patient,
            _ => ResiliencePipeline.Empty,
        };

    private static ResiliencePipeline Backing(FleetClientOptions options, Func<FleetException, bool> mayRepeat) =>
        Build(
            options,
            new RetryStrategyOptions
            {
                ShouldHandle = new PredicateBuilder().Handle(mayRepeat),
                MaxRetryAttempts = options.Retries,
                Delay = options.RetryDelay,
                MaxDelay = LongestDelay,
                BackoffType = DelayBackoffType.Exponential,
                UseJitter = true,
                DelayGenerator = failed => ValueTask.FromResult(AskedDelay(failed.Outcome.Exception)),
            }
        );

    private static ResiliencePipeline Patient(FleetClientOptions options) =>
        Build(
            options,
            new RetryStrategyOptions
            {
                ShouldHandle = new PredicateBuilder().Handle<FleetException>(problem => problem.IsTransient),
                MaxRetryAttempts = options.WatchRetries,
                Delay = WatchDelay,
                OnRetry = failed =>
                {
                    if (failed is { AttemptNumber: 0, Outcome.Exception: FleetException outage })
                    {
                        options.OnOutage?.Invoke(outage);
                    }

                    return ValueTask.CompletedTask;
                },
            }
        );

    private static ResiliencePipeline Build(FleetClientOptions options, RetryStrategyOptions retry) =>
        retry.MaxRetryAttempts <= 0
            ? ResiliencePipeline.Empty
            : new ResiliencePipelineBuilder { TimeProvider = options.TimeProvider }
                .AddRetry(retry)
                .Build();

    private static TimeSpan? AskedDelay(Exception? error)
    {
        var asked = (error as FleetException)?.RetryAfter;
        return asked > LongestDelay ? LongestDelay : asked;
    }
}
