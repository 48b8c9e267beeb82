# Alert rules for sites that publish `vrftop check` or `vrftop dump` through the textfile collector
# of the node exporter; see EXAMPLES in vrftop(1). List this file under rule_files in
# prometheus.yml. The times assume that each site is read at least every five minutes.
groups:
  - name: vrftop
    rules:
      - alert: VrftopFault
        expr: vrftop_alarm{severity="fault"}
        labels: {severity: critical}
        annotations:
          summary: '{{ or $labels.site $labels.instance }}: {{ $labels.unit }}{{ with $labels.name }} {{ . }}{{ end }}: {{ $labels.label }}'

      - alert: VrftopNotice
        expr: vrftop_alarm{severity="notice"}
        for: 1h
        labels: {severity: info}
        annotations:
          summary: '{{ or $labels.site $labels.instance }}: {{ $labels.unit }}{{ with $labels.name }} {{ . }}{{ end }}: {{ $labels.label }}'

      # Some faults have no vrftop_alarm, such as a gateway that has lost all its units.
      - alert: VrftopSiteFault
        expr: vrftop_health == 2 unless on (job, instance, site) vrftop_alarm{severity="fault"}
        labels: {severity: critical}
        annotations:
          summary: '{{ or $labels.site $labels.instance }}: there is a fault; `vrftop check` says which'

      - alert: VrftopDeviceDown
        expr: vrftop_up == 0
        for: 10m
        labels: {severity: critical}
        annotations:
          summary: '{{ or $labels.site $labels.instance }}: device {{ $labels.address }} on {{ $labels.target }} gives no data'

      # A fault makes the health 2 even when other units are unread, so the count is tested too.
      - alert: VrftopHealthUnknown
        expr: vrftop_health == 3 or vrftop_unread > 0
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: '{{ or $labels.site $labels.instance }}: not every alarm can be read; `vrftop check` says why'

      # The last file stays when cron stops or the disk is full, and it may still say healthy. A
      # time in the future is a wrong clock, which would hide that.
      - alert: VrftopStale
        expr: abs(time() - vrftop_read_timestamp_seconds) > 15 * 60
        labels: {severity: warning}
        annotations:
          summary: '{{ or $labels.site $labels.instance }}: the last reading is out of date; check cron, the disk and the clock'

      # This fires for a week after a site was last seen, so silence it for one that was renamed or
      # retired. A failed run publishes its health without the site's name, so a health without a
      # name counts as absent only if its host has no other.
      - alert: VrftopSiteAbsent
        expr: |
          (last_over_time(vrftop_health{site!=""}[7d]) unless on (job, instance, site) vrftop_health)
          or on (job, instance)
          (last_over_time(vrftop_health{site=""}[7d]) unless on (job, instance) vrftop_health)
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: '{{ or $labels.site $labels.instance }}: no data; check the host, its node exporter and the site file'

      - alert: VrftopAbsent
        expr: absent(vrftop_health)
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: No site publishes vrftop_health
