-- Series is shortened.
create table __EFMigrationsHistory (MigrationId text not null primary key, ProductVersion text not null);
create table AspNetUsers (
  Id integer not null primary key autoincrement, AccessFailedCount integer not null, AgeRestriction integer not null,
  AgeRestrictionIncludeUnknowns integer not null, AniListAccessToken text, ApiKey text, ConcurrencyStamp text, ConfirmationToken text,
  Created text not null, CreatedUtc text not null, Email text, EmailConfirmed integer not null, LastActive text not null,
  LastActiveUtc text not null, LockoutEnabled integer not null, LockoutEnd text, MalAccessToken text, MalUserName text, NormalizedEmail text,
  NormalizedUserName text, PasswordHash text, PhoneNumber text, PhoneNumberConfirmed integer not null, RowVersion integer not null,
  SecurityStamp text, TwoFactorEnabled integer not null, UserName text);
create index EmailIndex on AspNetUsers (NormalizedEmail);
create unique index UserNameIndex on AspNetUsers (NormalizedUserName);
create table AspNetRoles (Id integer not null primary key autoincrement, ConcurrencyStamp text, Name text, NormalizedName text unique);
create table AspNetUserRoles (
  UserId integer not null references AspNetUsers (Id) on delete cascade, RoleId integer not null references AspNetRoles (Id) on delete cascade,
  primary key (UserId, RoleId));
create table AspNetUserTokens (
  UserId integer not null references AspNetUsers (Id) on delete cascade, LoginProvider text not null, Name text not null, Value text,
  primary key (UserId, LoginProvider, Name));
create table Series (Id integer not null primary key autoincrement, Name text);
create table AppUserWantToRead (
  Id integer not null primary key autoincrement, AppUserId integer not null references AspNetUsers (Id) on delete cascade,
  SeriesId integer not null references Series (Id) on delete cascade);

insert into __EFMigrationsHistory values ('20201213205325_AddUser', '8.0.10');
with people (id, name, confirmed, hash) as (values
  (1, 'ben', 1, 'AQAAAAIAAYagAAAAEE3Ca0MFasANvk6sk4/Vj4iVp+rtgdznQ5dPTUBrYatZcpHAhfG+n9vflYEgi502tA=='),
  (2, 'ana', 1, 'AQAAAAIAAYagAAAAED0IdgNrw3SX/iYY5hZgojJ2hIXTH9GirpbxMdZH8/en3dH+RoU4BhQfrKA7+JwSSg=='),
  (3, 'cleo', 1, 'AQAAAAIAAYagAAAAEAdrCfQ5J7m2JYvTXS0acYlS1t0WBeaEaKl84WifiNcD/rlEbNX7cWqjRBHY+RYNzQ=='),
  (4, 'dev', 0, 'AQAAAAIAAYagAAAAECqp2+4g/Kv4ya5PwZvQ8EoVHmXGx6LQKNrNQ+3pOiVtRwfCWHVHABQ7qWe6iWPpkQ=='))
insert into AspNetUsers (Id, UserName, NormalizedUserName, Email, NormalizedEmail, EmailConfirmed, PasswordHash, SecurityStamp, ConcurrencyStamp,
  ApiKey, AccessFailedCount, AgeRestriction, AgeRestrictionIncludeUnknowns, Created, CreatedUtc, LastActive, LastActiveUtc, LockoutEnabled,
  PhoneNumberConfirmed, RowVersion, TwoFactorEnabled)
select id, name, upper(name), name || '@example.com', upper(name || '@example.com'), confirmed, hash, hex(randomblob(16)),
  lower(hex(randomblob(4))) || '-0000-4000-8000-000000000001', lower(hex(randomblob(4))) || '-0000-4000-8000-000000000002', 0, -1, 0,
  '2026-01-05 09:00:00', '2026-01-05 09:00:00', '2026-02-01 09:00:00', '2026-02-01 09:00:00', 1, 0, 3, 0 from people;
-- AniListAccessToken and MalAccessToken are her credentials at other services. Refresh and reset tokens are sealed with the security stamp.
update AspNetUsers set AniListAccessToken = 'anilist-of-ana', MalUserName = 'ana', MalAccessToken = 'mal-of-ana', ConfirmationToken = 'CfDJ8-reset-of-ana' where Id = 2;
insert into AspNetRoles values (1, null, 'Admin', 'ADMIN'), (2, null, 'Pleb', 'PLEB'), (3, null, 'Change Password', 'CHANGE PASSWORD'), (4, null, 'Login', 'LOGIN');
insert into AspNetUserRoles values (1, 1), (1, 4), (2, 2), (2, 3), (2, 4), (3, 2), (3, 3), (4, 2), (4, 3), (4, 4);
insert into AspNetUserTokens values (1, 'Default', 'RefreshToken', 'CfDJ8-refresh-of-ben'), (2, 'Default', 'RefreshToken', 'CfDJ8-refresh-of-ana');
insert into Series values (1, 'Tide tables');
insert into AppUserWantToRead values (1, 2, 1);
