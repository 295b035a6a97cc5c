-- comments is shortened. Teams have an address and a password too, which members use to join.
-- Sessions and reset tokens are in the cache. A session is tied to the hash, so a new hash ends it.
create table alembic_version (version_num varchar(32) primary key);
create table teams (
  id int auto_increment primary key, oauth_id int unique, name varchar(128), email varchar(128) unique, password varchar(128), secret varchar(128),
  website varchar(128), affiliation varchar(128), country varchar(32), bracket_id int, hidden tinyint(1), banned tinyint(1), created datetime(6),
  captain_id int, unique (id, oauth_id));
create table users (
  id int auto_increment primary key, oauth_id int unique, name varchar(128), password varchar(128), email varchar(128) unique, type varchar(80),
  secret varchar(128), website varchar(128), affiliation varchar(128), country varchar(32), bracket_id int, hidden tinyint(1), banned tinyint(1),
  verified tinyint(1), team_id int, created datetime(6), language varchar(32), change_password tinyint(1), unique (id, oauth_id),
  foreign key (team_id) references teams (id));
alter table teams add foreign key (captain_id) references users (id) on delete set null;
create table tokens (
  id int auto_increment primary key, type varchar(32), user_id int, created datetime(6), expiration datetime(6), value varchar(128) unique,
  description text, foreign key (user_id) references users (id) on delete cascade);
create table tracking (
  id int auto_increment primary key, type varchar(32), ip varchar(46), user_id int, date datetime(6), target int,
  foreign key (user_id) references users (id) on delete cascade);
create table comments (
  id int auto_increment primary key, type varchar(80), content text, date datetime(6), author_id int, user_id int,
  foreign key (author_id) references users (id) on delete cascade, foreign key (user_id) references users (id) on delete cascade);

insert into alembic_version values ('0a1b2c3d4e5f');
insert into teams (id, name, email, hidden, banned, created, password) values
  (1, 'Harbour', 'harbour@example.com', 0, 0, '2026-01-05', '$bcrypt-sha256$v=2,t=2b,r=12$3fHRsDh7KFWn74FpXjTC0e$mo5r34UNmpY.wMy9Of7GloOAF/iGb7C');
-- hidden only keeps a person off the scoreboard. Addresses need not be verified on this site, and Ana's is not.
insert into users (id, name, email, type, oauth_id, hidden, banned, verified, change_password, team_id, created, password) values
  (1, 'ben', 'ben@example.com', 'admin', null, 1, 0, 0, 0, null, '2026-01-05', '$bcrypt-sha256$v=2,t=2b,r=12$hGVvHZDAa5aaMkPqmicsiO$f97t6RNmVTtP9FV.tr7SOw9DCv/RWPG'),
  (2, 'ana', 'ana@example.com', 'user', null, 0, 0, 0, 1, 1, '2026-01-05', '$bcrypt-sha256$v=2,t=2b,r=12$WeMb/1/hJ7PL/fDkfla9f.$fC/8mZoH8fdT9VIttWa8zD6prqZEtUK'),
  (3, 'cleo', 'cleo@example.com', 'user', null, 0, 1, 0, 0, null, '2026-01-05', '$bcrypt-sha256$v=2,t=2b,r=12$nh14Q1Ui7ldmw3gleJqUYu$PotdrBkmAXDTDyfjmw4t1kGGy4YmXuC'),
  (4, 'dev', 'dev@example.com', 'user', 1004, 0, 0, 1, 0, null, '2026-01-05', null),
  (5, 'eli', 'eli@example.com', 'user', null, 0, 0, 1, 0, 1, '2026-01-05', '$bcrypt-sha256$v=2,t=2b,r=12$Qv1/AAE8QplFrkePjifb6u$HfH7wleMwm.spMOFD0bc2ZpRyopB/8.');
update teams set captain_id = 2;
insert into tokens values
  (1, 'user', 2, now(), now() + interval 30 day, concat('ctfd_', sha2('a', 256)), 'Script'),
  (2, 'user', 1, now(), now() + interval 30 day, concat('ctfd_', sha2('b', 256)), 'Deploy');
insert into tracking values (1, null, '192.0.2.1', 2, '2026-02-01', null);
insert into comments values (1, 'user', 'Asked for a hint', '2026-02-01', 1, 2);
