namespace Fleet.Storage.Monitoring;

internal enum NotificationType
{
    AlarmRaised,
    AlarmCleared,
    RolloutPaused,
    RolloutEnded,
}
